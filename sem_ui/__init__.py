"""What the pages of the app share. Nothing here is public interface except the `sem-lab` command."""
