"""What each member firm keeps, walled off from the others."""
