namespace GitClone.Core.Cloning.State;

/// <summary>
/// The run is done, but the clone has refs whose history is damaged and that no remote can give back.
/// </summary>
internal sealed class LostHistoryException(string message) : CloneException(ErrorId.CorruptData, message);
