"""How bytes reach an instrument: VISA, adapters, Modbus and watched folders."""
