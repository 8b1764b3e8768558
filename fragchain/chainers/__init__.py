"""Tables to chains. Each family of algorithms has a folder, and none imports another."""
