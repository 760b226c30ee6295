"""The command line. A module imports heavy libraries only inside its command."""
