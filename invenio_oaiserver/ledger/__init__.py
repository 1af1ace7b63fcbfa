"""The ledger: tables of every item ever exposed, with its datestamp, sets and stored XML.

The outbox, the table of pending jobs, is here too, as it is written in the same transactions.
"""
