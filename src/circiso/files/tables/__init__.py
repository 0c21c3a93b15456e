"""Tables as analysers export them and people type them."""
