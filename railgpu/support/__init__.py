"""What every layer may need, and knows nothing of cranes: wording, files, processes, facts about the machine."""
