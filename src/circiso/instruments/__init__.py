"""The VISA link, the roles that instruments play, and their drivers."""
