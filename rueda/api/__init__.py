"""The REST API. It declares resources over the same querysets and use cases as the screens, and holds no rule."""
