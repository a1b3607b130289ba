using GitClone.Core.Checkout;
using GitClone.Core.Checkout.Attributes;
using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Checkout.Streaming;
using GitClone.Core.Checkout.Trees;
using GitClone.Core.Checkout.Updating;
using GitClone.Core.Checkout.Writing;
using GitClone.Core.Cloning.Refs;
using GitClone.Core.Cloning.Reporting;
using GitClone.Core.Cloning.Setup;
using GitClone.Core.Cloning.State;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Cloning.WorkTrees;
using GitClone.Core.Configuration;
using GitClone.Core.Fetching;
using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Fetching.Receiving;
using GitClone.Core.Fetching.Walking;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Packs;
using GitClone.Core.Packs.Compression;
using GitClone.Core.Packs.Deltas;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Packs.Writing;
using GitClone.Core.Platform.Files;
using GitClone.Core.Protocol;
using GitClone.Core.Protocol.Smart;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports;
using GitClone.Core.Transports.Http;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Cloning;

/// <summary>
/// Loads and compiles, in the order in which a clone needs it, the code that is slow the first time. A small clone
/// spends more time on that than on its work, and it waits for the network meanwhile.
/// </summary>
internal static class EngineWarmUp
{
    public static void Run()
    {
        TransportSession.WarmUp();

        // For the first request. The first clone is on its way there already, so this comes from the other end.
        Methods.Prepare(
            typeof(TcpConnector), typeof(HttpSender), typeof(HttpEndpoint), typeof(HttpRepository), typeof(HttpChannel),
            typeof(SmartRemote));

        // PowerShell's start leaves a garbage collection nearly due. A first clone is now waiting to be connected.
        GC.Collect(0);
        FileChecksum.Start(ObjectFormat.Sha1).Dispose();
        CollectionWarmUp.Run(RefName.Head);
        CollectionWarmUp.Run(default(ObjectId));

        // For reading the list of refs, and creating or opening the repository.
        Methods.Prepare(
            typeof(HttpResponse), typeof(PacketReader), typeof(AdvertisementReader), typeof(RequestWriter),
            typeof(Capabilities), typeof(RefBuffer), typeof(SortedRefs), typeof(CloneSelector), typeof(RefSelector),
            typeof(Refspec), typeof(Repository), typeof(RepositoryInitializer), typeof(Template), typeof(ConfigEditor),
            typeof(CloneConfig), typeof(LockFile), typeof(LockMark), typeof(FileRefStore), typeof(RefStore),
            typeof(RefFolder), typeof(PackedRefs), typeof(LooseRefListing), typeof(RefFileRules), typeof(ClonePass),
            typeof(PacketWriter), typeof(RefList), typeof(RefView), typeof(RefSelection), typeof(PosixFolder),
            typeof(ConfigParser), typeof(RepositoryFormat), typeof(FileSystemProbe), typeof(RefSnapshot),
            typeof(QuarantineFolder), typeof(LooseObjects), typeof(Storage.Alternates), typeof(RemoteHistory));

        // For asking for a pack, and receiving it.
        Inflater.WarmUp();
        ObjectHashing.WarmUp();
        Methods.Prepare(
            typeof(ObjectStore), typeof(PackCatalog), typeof(Quarantine), typeof(ShallowBoundary),
            typeof(SelectionFetch), typeof(Fetcher), typeof(HistoryFetch), typeof(ShallowFetch), typeof(RequestSender),
            typeof(WorkTreeStep), typeof(StreamingCheckout), typeof(BlobPaths), typeof(StagingArea), typeof(PathRules),
            typeof(FetchAnswer), typeof(PackStream), typeof(PackIndexer), typeof(PackInput), typeof(EntryScanner),
            typeof(DeltaBatch), typeof(DeltaWorkers), typeof(DeltaResolver), typeof(BufferPool), typeof(ObjectBuilder),
            typeof(Delta), typeof(LinkCollector), typeof(LinkSet), typeof(TreeDiff), typeof(PackIndexWriter),
            typeof(IndexedPack), typeof(ChecksummedFile), typeof(PackIndex), typeof(PackFolder), typeof(PackReader));

        // For writing refs and files.
        Methods.Prepare(
            typeof(UnusedOptions), typeof(HeadUpdate), typeof(WorkTreeCheckout), typeof(TreeLoader), typeof(TreeNode),
            typeof(TreeListing), typeof(EntryStates), typeof(FirstIndex), typeof(AttributeRules), typeof(AttributeTree),
            typeof(RefUpdate), typeof(RefWriter), typeof(FetchedRefs), typeof(RefChangeSet), typeof(LooseRefLocks),
            typeof(ReflogFiles), typeof(HeadMover), typeof(TreeWriter), typeof(EntryWriter), typeof(EntryOutput),
            typeof(IndexWriter), typeof(CacheTree), typeof(CloneDescription), typeof(SubmoduleStep),
            typeof(AttributeTable), typeof(AttributeFile), typeof(PathSelection), typeof(StagedEntries),
            typeof(ReflogPolicy), typeof(SparseConfig), typeof(PostCheckoutHook), typeof(ConfiguredHooks));

        // For an update.
        Methods.Prepare(
            typeof(PullSelector), typeof(CommitWalk), typeof(ConnectivityWalk), typeof(HistoryWalker),
            typeof(TreeWalkers), typeof(TreeWalker), typeof(WalkTable), typeof(Haves), typeof(Fragments),
            typeof(PackWriter), typeof(WorkTreeUpdate), typeof(UpdateInputs), typeof(IndexFile), typeof(IndexReader),
            typeof(FastForwardPlanner), typeof(UpdatePlan), typeof(LocalContent), typeof(Repairs), typeof(Obstacles),
            typeof(NewContent), typeof(WorkTreeTransaction), typeof(NextIndex), typeof(FolderCleanup),
            typeof(WorkTreeSummary));
    }
}
