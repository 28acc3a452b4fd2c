"""What several formats share: the file being read, and the netCDF and BUFR containers."""
