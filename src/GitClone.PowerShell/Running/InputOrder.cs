namespace GitClone.PowerShell.Running;

/// <summary>Holds back what is to be written for an item until all earlier items have been written.</summary>
internal sealed class InputOrder
{
    private readonly Dictionary<long, Action> _finished = [];
    private long _reserved;
    private long _written;

    /// <summary>Takes the next place. The result is to be given what writes the item, once that has ended.</summary>
    public Action<Action> Reserve()
    {
        var place = _reserved++;
        return write =>
        {
            _finished[place] = write;
            while (_finished.Remove(_written, out var next))
            {
                _written++;
                next();
            }
        };
    }
}
