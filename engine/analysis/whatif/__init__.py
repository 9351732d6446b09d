"""What if we are wrong? Changed copies of a case, solved together and compared."""
