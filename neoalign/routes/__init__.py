"""The ways to solve a pair, each behind the protocol of `routes.route`."""
