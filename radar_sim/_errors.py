class ScenarioError(ValueError):
    """A scenario that cannot be run. The message is one line naming the cause and the place."""
