"""Every message, topic, event kind and schema. A bridge needs this, and never the core."""
