"""The traffic equations: how often a customer visits each station."""
