"""What every stage shares: settings, errors and the records passed down the flow."""
