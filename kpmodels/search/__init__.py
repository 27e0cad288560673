"""What the searches share: the scheduler, the resumable tree and its driver, and threads."""
