"""Users, their rights and the approval of products."""
