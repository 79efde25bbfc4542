"""Downloads from Elia Open Data and the ENTSO-E Transparency Platform."""
