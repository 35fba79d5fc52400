//! `fairweave group` and `transfer`

use anyhow::Result;
use serde_json::json;

use crate::catalogue::{self, Audience, Group, GroupRole, Intent};
use crate::cli::consult::sources::name_of;
use crate::cli::terminal::{list, say};
use crate::cli::{Context, Status};
use crate::value::text::counted;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Action {
    /// Make a group
    Add(Description),
    /// Change a group's title, its ROR or whether it has review
    Change(Description),
    /// Make an account a member of a group, or take it out
    Member {
        name: String,
        account: String,
        #[arg(long, value_enum, default_value_t)]
        role: GroupRole,
        /// Take the account out of the group
        #[arg(long, conflicts_with = "role")]
        remove: bool,
    },
    /// List the groups with their members
    List {
        /// Print a line of JSON for each
        #[arg(long)]
        json: bool,
    },
    /// Remove a group that has no records
    Remove { name: String },
}

#[derive(Debug, clap::Args)]
pub(crate) struct Description {
    /// What stands for it in addresses and filters
    name: String,
    /// What people call it
    #[arg(long)]
    title: Option<String>,
    #[arg(long)]
    ror: Option<String>,
    /// Make what its editors do wait for a reviewer
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    review: Option<bool>,
}

impl Description {
    fn over(&self, old: Group) -> Group {
        let (title, ror) = (self.title.clone().unwrap_or(old.title), self.ror.clone().or(old.ror));
        Group { name: old.name, title, ror, review: self.review.unwrap_or(old.review) }
    }
}

pub(crate) fn run(action: &Action, context: &Context) -> Result<Status> {
    match action {
        Action::Add(new) => {
            let blank =
                Group { name: new.name.clone(), title: String::new(), ror: None, review: false };
            context.catalogue()?.put_group(new.over(blank), true)?;
            say(format_args!("Next: `fairweave group member {} ACCOUNT --role editor`.", new.name));
        }
        Action::Change(new) => {
            let catalogue = context.existing_catalogue()?;
            catalogue.put_group(
                new.over(catalogue.read(|snapshot| snapshot.group(&new.name))?),
                false,
            )?;
            say("The group is changed.");
        }
        Action::Member { name, account, role, remove } => {
            context.existing_catalogue()?.set_member(name, account, (!remove).then_some(*role))?;
            say(format_args!(
                "{account} is now {} of {name}.",
                if *remove { "no member" } else { role.name() }
            ));
        }
        Action::List { json } => list_groups(*json, context)?,
        Action::Remove { name } => {
            context.existing_catalogue()?.remove_group(name)?;
            say("The group is removed.");
        }
    }
    Ok(Status::Success)
}

fn list_groups(json: bool, context: &Context) -> Result<()> {
    let groups = context.existing_catalogue()?.read(|snapshot| {
        let with_members = |group: Group| {
            let (members, mut view) =
                (snapshot.members(&group.name)?, json!(snapshot.group_view(group)?));
            view["members"] = json!(members);
            Ok(view)
        };
        snapshot.groups()?.into_iter().map(with_members).collect::<Result<Vec<_>>>()
    })?;
    list(&groups, json, ["NAME", "TITLE", "REVIEW", "RECORDS", "MEMBERS"], |group| {
        let text = |value: &serde_json::Value| {
            value.as_str().map_or_else(|| value.to_string(), str::to_owned)
        };
        let members = group["members"].as_array().into_iter().flatten();
        let members: Vec<_> =
            members.map(|it| format!("{} ({})", text(&it["account"]), text(&it["role"]))).collect();
        let [name, title, review, records] =
            ["name", "title", "review", "records"].map(|key| text(&group[key]));
        [name, title, review, records, members.join(", ")]
    })
}

#[derive(Debug, clap::Args)]
pub(crate) struct Transfer {
    /// Any identifiers of the records
    #[arg(value_name = "ID")]
    ids: Vec<String>,
    /// The records of this source
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    /// The records of this account
    #[arg(long, value_name = "NAME", alias = "from")]
    from_account: Option<String>,
    /// The records of this group
    #[arg(long, value_name = "NAME")]
    from_group: Option<String>,
    /// Their new owner
    #[arg(long, value_name = "NAME", aliases = ["to", "account"])]
    to_account: Option<String>,
    /// Their new group
    #[arg(long, value_name = "NAME", alias = "group")]
    to_group: Option<String>,
}

pub(crate) fn transfer(args: &Transfer, context: &Context) -> Result<Status> {
    let catalogue = context.existing_catalogue()?;
    let (ids, source) = catalogue.read(|snapshot| {
        let ids = args.ids.iter().map(|name| Ok(snapshot.require_any(name, Audience::Trusted)?.id));
        Ok((
            ids.collect::<Result<_>>()?,
            args.source.as_deref().map(|name| name_of(name, snapshot)).transpose()?,
        ))
    })?;
    let transfer = catalogue::Transfer {
        ids,
        source: source.as_deref(),
        from_account: args.from_account.as_deref(),
        from_group: args.from_group.as_deref(),
        to_account: args.to_account.as_deref(),
        to_group: args.to_group.as_deref(),
    };
    let moved = catalogue.transfer(&transfer, &Intent::default())?;
    context.catch_up(&catalogue);
    say(format_args!("{} changed hands.", counted(moved.len(), "record")));
    Ok(Status::Success)
}
