namespace GitClone.Core.Platform.Files;

/// <summary>A failure that concerns one path, such as a name that is too long, and not the whole disk.</summary>
internal sealed class PathRefusedException(string message, int code = 0) : IOException(message, code);
