"""Each result again, by a second route."""
