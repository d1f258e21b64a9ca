"""The work behind the `teachkit` command: finding, copying, running and publishing the course. Private."""
