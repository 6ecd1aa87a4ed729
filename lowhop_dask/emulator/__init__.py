"""The paper's constructions: balls, subemulators, the distance oracle and the low hop emulator."""
