"""Problems for students: drawing them, handing them out, and marking the answers."""
