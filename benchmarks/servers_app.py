"""The standalone app, for the other web servers that ``servers`` tries."""

import gc

from invenio_oaiserver.proxies import EXTENSION
from invenio_oaiserver.standalone.app import create_app
from invenio_oaiserver.standalone.gateway import Gateway

wsgi = create_app()
asgi = Gateway(wsgi.extensions[EXTENSION])

gc.freeze()  # as `oaiserver serve` does
gc.set_threshold(20_000)
