namespace GitClone.Core.Cloning.Bulk;

/// <summary>What a job has to tell the thread that feeds the list. Its last event is its result or failure.</summary>
public abstract record BulkEvent(BulkJob Job);

public sealed record JobWarned(BulkJob Job, string Message) : BulkEvent(Job);

public sealed record JobRemarked(BulkJob Job, string Message) : BulkEvent(Job);

public sealed record JobSucceeded(BulkJob Job, object Result) : BulkEvent(Job);

public sealed record JobFailed(BulkJob Job, Exception Failure) : BulkEvent(Job);
