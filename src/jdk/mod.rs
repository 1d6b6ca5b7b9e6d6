//! What the JDK methods that cannot be overridden guarantee.
