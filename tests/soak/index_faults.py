"""What an operator does to a search index while the site runs."""

import time
from itertools import count

from tests.support.search import move_alias, resize, take_snapshot, wait_for

ALIAS = "records"


class IndexFaults:
    """Each fault leaves one writable index behind the name that the site uses."""

    def __init__(self, url):
        from invenio_search.engine import SearchEngine

        self._cluster = SearchEngine(url, timeout=120)
        self._names = (f"soak-{number}" for number in count())

    def by_name(self):
        return {
            "index shrunk": self.shrink,
            "index split": self.split,
            "index restored": self.restore,
            "index rebuilt behind its alias": self.reindex,
            "index without its alias": self.drop_alias,
        }

    def split(self):
        self._resize(2 * self._shards())

    def shrink(self):
        if self._shards() == 1:
            self._resize(3)
            time.sleep(2)  # so that each shard has writes of its own
        self._resize(1)

    def restore(self):
        restore = take_snapshot(self._cluster, self._current())
        time.sleep(3)
        restore()

    def reindex(self):
        """The writes that arrive during the copy are not in the new index."""
        old, new = self._current(), next(self._names)
        mappings = self._cluster.indices.get_mapping(index=old)[old]["mappings"]
        settings = {"number_of_replicas": 0, "mapping.ignore_malformed": True}
        self._cluster.indices.create(index=new, body={"mappings": mappings, "settings": settings})
        body = {"source": {"index": old}, "dest": {"index": new, "version_type": "external"}}
        self._cluster.reindex(body=body, refresh=True)
        self._replace(old, new)

    def drop_alias(self):
        if self._current() == ALIAS:
            self.reindex()
        index = self._current()
        move_alias(self._cluster, ALIAS, old=index)
        time.sleep(2)
        # The standalone server takes its index for lost, and may make a new one at any moment.
        if self._cluster.indices.exists(index=ALIAS):
            self._replace(ALIAS, index)
        else:
            reply = self._cluster.indices.put_alias(index=index, name=ALIAS, ignore=400)
            if "error" in reply:
                self._replace(ALIAS, index)

    def _resize(self, shards):
        old, new = self._current(), next(self._names)
        resize(self._cluster, old, new, shards)
        self._replace(old, new)

    def _replace(self, old, new):
        actions = [{"remove_index": {"index": old}}, {"add": {"index": new, "alias": ALIAS}}]
        self._cluster.indices.update_aliases(body={"actions": actions})

    def _current(self):
        wait_for(self._cluster, ALIAS, "yellow")
        [name] = self._cluster.indices.get_settings(index=ALIAS)
        return name

    def _shards(self):
        [index] = self._cluster.indices.get_settings(index=self._current()).values()
        return int(index["settings"]["index"]["number_of_shards"])
