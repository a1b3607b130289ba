namespace GitClone.Core.Cloning.Bulk;

/// <summary>A message from a job to the pipeline's thread. A job's last event is its result or its failure.</summary>
internal abstract record BulkEvent(BulkJob Job);

internal sealed record JobWarned(BulkJob Job, string Message, Remedy Remedy) : BulkEvent(Job);

/// <summary>A message for -Verbose.</summary>
internal sealed record JobExplained(BulkJob Job, string Message) : BulkEvent(Job);

/// <summary>A message for -Debug.</summary>
internal sealed record JobTraced(BulkJob Job, string Message) : BulkEvent(Job);

internal sealed record JobSucceeded(BulkJob Job, object Result) : BulkEvent(Job);

internal sealed record JobFailed(BulkJob Job, Exception Failure) : BulkEvent(Job);
