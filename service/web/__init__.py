"""The web page: plain ES modules under `static/`, and the routes that serve them."""
