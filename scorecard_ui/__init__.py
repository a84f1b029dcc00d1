"""What the pages share: the session, the widgets and the launcher."""
