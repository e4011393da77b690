"""Every pass of an archive, scored and combined."""
