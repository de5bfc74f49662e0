"""The dialogs of the panel."""
