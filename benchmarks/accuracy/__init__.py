"""The accuracy study: each approximate method on seeded random models, against a reference."""
