using GitClone.Core.Objects;

namespace GitClone.Core.Fetching;

/// <summary>Questions about the remote's history that the objects here can't answer. They cost no object.</summary>
internal interface IRemoteCommits
{
    /// <summary>Whether the remote has the commit, on a ref or not.</summary>
    bool Has(ObjectId commit);

    /// <summary>Whether the remote's tip leads to our commit, which a shallow boundary can hide from us.</summary>
    bool Reaches(ObjectId tip, ObjectId commit);
}
