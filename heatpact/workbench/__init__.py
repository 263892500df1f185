"""The workbench: a local web application for those who do not write YAML."""
