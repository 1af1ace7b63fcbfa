"""What an XML standard allows, as tables of our own, and the checking and repairing of records.

The official schemas are other people's and are not shipped. The tests hold these tables to them.
"""
