"""The generic list, detail and form, so that a new register costs a few declarations."""
