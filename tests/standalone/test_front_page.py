"""The standalone server's front page."""

from invenio_oaiserver.standalone.app import create_app
from tests.support.standalone import Home


def test_front_page_says_what_to_do_until_there_is_a_record(tmp_path):
    home = Home(tmp_path)
    client = create_app(home.folder).test_client()
    assert '<a href="/admin/">' in client.get("/", follow_redirects=True).text
    home.run("import", "-", input="id,title\n1,Harbour\n")
    assert "/admin/" not in client.get("/", follow_redirects=True).text
