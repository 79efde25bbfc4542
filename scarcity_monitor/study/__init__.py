"""An edition's inputs and its cached, parallel model runs."""
