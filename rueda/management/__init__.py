"""The subcommands of `rueda`, one file each. Start reading at `base.RuedaCommand`."""
