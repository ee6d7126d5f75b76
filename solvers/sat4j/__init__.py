"""The source of the Sat4j bridge, shipped as `fim2opb.bridge`."""
