"""Which items ``restamp`` puts in the next incremental harvest."""

from tests.support.site import PREFIX


def test_all_items_are_in_the_next_incremental_harvest(site, clock):
    site.add_set("found", "title:a")
    site.save("a", "b", "gone")
    site.delete("gone")
    clock.tick(400 * 86_400)
    since = site.ask("Identify").date
    assert site.harvest(from_=since) == []
    assert "Restamped 3 items" in site.run("restamp", "--all").stdout
    site.settle()
    assert (site.names(from_=since), site.deleted(from_=since)) == (["a", "b"], ["gone"])
    assert site.names(from_=since, set="found") == ["a"]


def test_set_or_source_is_restamped_alone(any_home, marcxml):
    home = any_home
    home.run("import", marcxml("a", "gone"), "--set", "maps:old")
    home.run("import", marcxml("b"), "--source", "s")
    home.run("delete", PREFIX + "gone")
    for option, moved in (("--set=maps", ["a", "gone"]), ("--source=s", ["b"])):
        stamps = home.stamps()
        home.run("restamp", option)
        assert home.moved_since(stamps) == moved
    stamps = home.stamps()
    assert "no set 'map'" in home.run("restamp", "--set=map", status=1).stderr
    assert "no source 't'" in home.run("restamp", "--source=t", status=1).stderr
    home.run("restamp", status=2)
    assert home.moved_since(stamps) == []


def test_app_with_its_own_models_can_restamp(make_gallery):
    gallery = make_gallery()
    gallery.hang(1)
    stamps = gallery.stamps()
    assert gallery.run("restamp", "--all").exit_code == 0
    assert len(gallery.moved_since(stamps)) == 1
