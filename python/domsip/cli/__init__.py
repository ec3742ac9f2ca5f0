"""The commands `domsip` and `ddsip.vSD`."""
