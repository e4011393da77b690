"""CCSDS navigation messages: tracking data (TDM), ephemerides (OEM) and mean elements (OMM)."""
