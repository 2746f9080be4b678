"""How Tuff's time depends on its threads."""
