# The tests that './build.ps1 Test -Platform' runs under an emulator. Emulation is slow, so they are a selection.
#   Include    wildcards for xunit tests, without 'GitClone.Core.Tests.'. New tests that match run without more ado
#   MaxCases   how many cases of each theory run. All do in Platform.*, and under a filter
#   Skip       wildcards, with the reason why the emulator can't run or judge these tests
#   Pester     wildcards for the names of files in tests/Pester
# A test that can't run on the real system either is marked in its own file, with [PosixFact] or the like.
@{
    Windows = @{
        xunit  = @{
            Include  = @('Platform.*', 'Storage.*', 'Urls.*', 'Checkout.*', 'History.*', 'Cloning.*')
            MaxCases = 2
            Skip     = @{
                'Wine only pretends to make links.'                          = @(
                    '*.Nothing_is_written_through_a_link_that_is_in_the_work_tree'
                    '*.A_local_source_is_known_by_its_folder_and_not_by_its_name'
                    '*.A_clone_with_state_format_1_is_resumed'
                    'Checkout.Random*'
                )
                'Wine has no sh, perl or iconv.'                             = @(
                    'Checkout.ConversionTests.*filter*'
                    'Checkout.EncodingTableTests.*'
                    '*.An_ssh_remote_is_asked_for_the_server_and_its_header'
                )
                "Linux's git writes a path into a reflog in its own form."    = @(
                    '*.Files_are_those_of_git_after_a_clone_and_after_updates*'
                )
                "Linux's git writes UTF-16 and UTF-32 in another byte order." = @(
                    '*.Encodings_match_git*'
                    '*.A_sha256_clone_with_a_reencoded_file_is_updated'
                )
                'Wine hands whole paths to Linux, which limits their length.' = @(
                    '*.Folders_nest_to_the_limit_and_no_further'
                )
                'It repeats a run hundreds of times, which is too slow here.' = @(
                    '*Sweep*'
                    '*HundredDays*'
                )
            }
        }
        Pester = @('Platform.Tests.ps1')
    }
    Arm64   = @{
        xunit  = @{
            Include  = @(
                'Platform.*', 'Storage.SharedPermissionsTests.*', 'Objects.Hashing.ObjectHashingTests.*'
                'Checkout.CheckoutTests.*', 'Checkout.UpdateTests.*', 'Checkout.LineEndsTests.*'
                'Cloning.UpdateTests.*', 'Cloning.ResetTests.*', 'Cloning.UnfinishedCloneTests.*'
            )
            MaxCases = 1
            Skip     = @{}
        }
        Pester = @('Platform.Tests.ps1')
    }
}
