"""What every other folder needs: errors, checks on input, the array type and safe writing."""
