"""Files to `Program` (`load`) and `Program` to files (`save`)."""
