"""What the searches share: their scheduler, the resumable tree, and threads."""
