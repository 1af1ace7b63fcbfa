"""An incremental harvester, whose copy must end up equal to the repository."""


class Mirror:
    """Keeps a copy, asking ``from`` the responseDate of the first page of its last harvest.

    ``copy`` gives each live record's title and sets by its name. If a request raises, the next
    call sends the same one again.
    """

    def __init__(self, harvester, set_spec=None, by_day=False):
        self._harvester, self._set_spec, self._by_day = harvester, set_spec, by_day
        self.forget()

    def forget(self):
        """Drop the copy, so that the next harvest is a full one."""
        self.copy, self.since, self._began, self._token = {}, None, None, None

    def page(self):
        """Take one page, and tell whether it ended a harvest."""
        if self._token:
            reply = self._harvester.ask("ListRecords", resumptionToken=self._token)
        else:
            arguments = {"metadataPrefix": "oai_dc", "set": self._set_spec, "from": self.since}
            reply = self._harvester.ask("ListRecords", **arguments)
            self._began = reply.date[:10] if self._by_day else reply.date
        assert reply.errors in ([], ["noRecordsMatch"]), reply.errors
        for record in reply.records:
            if record.deleted:
                self.copy.pop(record.name, None)
            else:
                self.copy[record.name] = (record.title, sorted(record.sets))
        self._token = reply.token
        if not self._token:
            self.since = self._began
        return not self._token

    def update(self):
        """End a harvest that is under way, make one more, and give the copy."""
        while self._token:
            self.page()
        while not self.page():
            pass
        return self.copy
