"""The algorithms of Martello and Toth's chapter 7."""
