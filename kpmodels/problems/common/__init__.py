"""What several problems share: fields, checks, blocks of rows and random draws."""
