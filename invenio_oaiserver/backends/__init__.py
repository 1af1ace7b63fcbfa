"""The back ends, which list a repository's items and keep its ledger up to date."""
